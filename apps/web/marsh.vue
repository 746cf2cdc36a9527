<template>
  <div class="stage">
    <div class="moment" :aria-live="now.is_playing ? 'off' : 'polite'">{{ now.moment }}</div>
    <div class="maps">
      <figure v-for="panel in [0, 1]" :key="panel">
        <figcaption>{{ now.titles[panel] }}<span v-if="now.tides"> · {{ now.tides[panel] }} tide</span></figcaption>
        <canvas ref="maps" role="img" :aria-label="`Map: ${now.titles[panel]}`" @click="clicked(panel, $event)"
          :class="{ painted: paints(panel) }" @pointerdown="beginStroke(panel, $event)" @pointermove="dragBrush"
          @pointerup="endStroke" @pointercancel="endStroke"></canvas>
      </figure>
      <div class="keys" v-if="now.species">
        <div>
          <div v-for="(name, k) in now.species" :key="name"><canvas ref="keys" width="28" height="28"></canvas>{{ name }}</div>
          <span class="help">
            A mark stands for up to {{ now.most_worth }} animals, and longer ones are drawn larger.
            <span v-if="now.every > 1">One mark in {{ now.every }} is drawn.</span>
          </span>
        </div>
        <div>
          {{ now.scale.name }}
          <div class="ramp" :style="{ background: `linear-gradient(90deg, ${ramp().map((c) => `rgb(${c})`)})` }"></div>
          <div class="ends"><span>0</span><span>{{ now.scale.top / 2 }}</span><span>{{ now.scale.top }}+</span></div>
          <i class="swatch" style="background: #eadfb4"></i>Dry marsh <i class="swatch shore"></i>Marsh edge
        </div>
        <div class="picked table">
          <v-btn x-small @click="pick(now.picked ? null : 'any')">{{ now.picked ? "Stop following" : "Follow an animal" }}</v-btn>
          <b>{{ now.picked ? now.picked.title : "Or click an animal, or an empty cell." }}</b>
          <table v-if="now.picked">
            <tr v-for="row in now.picked.rows"><td>{{ row[0] }}</td><td>{{ row[1] }}</td></tr>
          </table>
        </div>
      </div>
    </div>
    <div class="answer" :aria-live="now.is_playing ? 'off' : 'polite'">{{ summary }}</div>
    <div class="charts">
      <figure v-for="chart in charts" :key="chart.title">
        <figcaption>{{ chart.title }}</figcaption>
        <svg viewBox="0 0 250 128" role="img" :aria-label="chart.title">
          <g v-for="tick in chart.ticks">
            <line x1="46" x2="246" :y1="tick.y" :y2="tick.y" stroke="#ddd" />
            <text x="42" :y="tick.y + 3" text-anchor="end">{{ tick.text }}</text>
          </g>
          <text v-for="name in chart.names" :x="name.x" y="123" text-anchor="middle">{{ name.text }}</text>
          <line v-for="x in chart.marks" class="mark" :x1="x" :x2="x" y1="6" y2="110" stroke="#222" stroke-dasharray="1 3" />
          <path v-for="one in chart.series" :d="one.path" :stroke="one.colour" :fill="chart.bars ? one.colour : 'none'"
            :stroke-dasharray="one.dashed && !chart.bars ? '4 3' : null" stroke-width="1.5" />
        </svg>
        <span class="help legend">
          <span v-for="one in chart.series"><i :style="{ borderColor: one.colour }"></i>{{ one.name }}</span>
          <span v-if="chart.marks.length"><i style="border-top: 2px dotted #222"></i>A change</span>
        </span>
      </figure>
    </div>
  </div>
</template>

<script>
// Draws the frames that marsh_frames.py sends. `this.world` is not reactive, since Vue would watch every entry.
module.exports = {
  data: () => ({ now: { titles: [] }, charts: [], summary: "" }),
  mounted() {
    this.world = { arrays: {}, before: [new Map(), new Map()], dots: [[], []], trail: [], arrived: 0, gap: 0, told: 0 };
    this.world.wetPaint = new Map(); // by cell, until a frame has it
    this.world.ground = document.createElement("canvas");
    // If the server has forgotten the tab after a lost connection, the page is loaded again from its address, and plays on.
    this.unwatch = app.$watch("needsRefresh", () => this.now.is_playing && sessionStorage.setItem("fishsim-playing", "yes"));
    this.hello(sessionStorage.getItem("fishsim-playing") !== null);
    sessionStorage.removeItem("fishsim-playing");
    addEventListener("fishsim-reconnected", this.reconnected);
  },
  beforeDestroy() {
    this.unwatch();
    removeEventListener("fishsim-reconnected", this.reconnected);
    cancelAnimationFrame(this.world.pending);
  },
  methods: {
    reconnected() {
      this.hello(false); // frames were lost, so the next must be whole
    },

    jupyter_frame(header, buffers) {
      const world = this.world;
      if (!world) return;
      const time = performance.now();
      [world.gap, world.arrived] = [time - world.arrived, time];
      world.glides = header.is_slow && world.gap < 1200 && header.moment !== this.now.moment;
      if (world.glides) world.before = world.dots.map((dots) => new Map(dots.map((dot) => [dot.tag, dot])));
      header.arrays.forEach((name, k) => {
        const bytes = new Uint8Array(buffers[k].buffer, buffers[k].byteOffset, buffers[k].byteLength).slice();
        world.arrays[name] = name.startsWith("tags") ? new Uint32Array(bytes.buffer) : bytes;
        if (name.startsWith("plants")) world[`shore${name.slice(-1)}`] = this.shore(bytes, header.side);
      });
      if (!world.stroke && header.version > world.strokedAt) world.wetPaint.clear();
      const [picked, last] = [header.picked, this.now.picked];
      if (!picked?.tag || picked.title !== last?.title || picked.panel !== last.panel) world.trail = [];
      if (picked?.tag != null) world.trail = [...world.trail.slice(-24), this.place(picked.tag, picked.x, picked.y, header.side)];
      if (header.charts) this.charts = Object.freeze(header.charts.map((chart) => this.layOut(chart, header.marks)));
      this.summary = header.summary ?? this.summary;
      this.now = Object.freeze(header);
      world.pending ||= requestAnimationFrame(this.paint);
    },

    paint() {
      const [world, now] = [this.world, this.now];
      const progress = world.glides ? Math.min((performance.now() - world.arrived) / world.gap, 1) : 1;
      this.$refs.maps.forEach((canvas, panel) => this.paintMap(canvas, panel, progress));
      if (world.keyed !== `${now.species}`) {
        (this.$refs.keys ?? []).forEach((canvas, k) => this.marks(canvas.getContext("2d"), k, [[14, 14, k ? 9 : 5]]));
        world.keyed = `${now.species}`;
      }
      // A browser that is slow to get to a frame is short of time, so it waits a while before it asks for more.
      const rest = Math.min(3 * Math.max(performance.now() - world.arrived - 40, 0), 1000);
      if (world.told !== now.frame) setTimeout(this.drawn, rest, (world.told = now.frame));
      world.pending = progress < 1 ? requestAnimationFrame(this.paint) : 0;
    },

    paintMap(canvas, panel, progress) {
      const [world, now] = [this.world, this.now];
      const size = Math.round(canvas.clientWidth * Math.min(devicePixelRatio, 2));
      if (canvas.width !== size || canvas.height !== size) canvas.width = canvas.height = size;
      const [pen, scale, unit] = [canvas.getContext("2d", { alpha: false }), size / now.side, size / 400];
      const [tags, species, lengths, xs, ys] = ["tags", "species", "lengths", "x", "y"].map((name) => world.arrays[name + panel] ?? []);
      pen.imageSmoothingEnabled = false;
      pen.drawImage(this.groundOf(world.arrays[`ground${panel}`]), 0, 0, size, size);
      pen.save();
      pen.scale(scale, scale);
      [pen.strokeStyle, pen.lineWidth] = ["#6b7a3a", unit / scale];
      if (world[`shore${panel}`]) pen.stroke(world[`shore${panel}`]);
      if (!panel) {
        world.wetPaint.forEach((brush, cell) => {
          pen.fillStyle = { marsh: "#009E73", creek: "#56B4E9", pond: "#000", eraser: "#fff" }[brush];
          pen.fillRect(Math.floor(cell / now.side), now.side - 1 - (cell % now.side), 1, 1);
        });
      }
      pen.restore();

      const groups = now.species.map(() => []);
      world.dots[panel] = Array.from(tags, (tag, k) => {
        const dot = this.place(tag, xs[k], ys[k], now.side);
        const from = (progress < 1 && world.before[panel].get(tag)) || dot;
        const [x, y] = [from.x + progress * (dot.x - from.x), from.y + progress * (dot.y - from.y)];
        groups[species[k]].push([x * scale, y * scale, unit * (species[k] ? 1.3 + 0.32 * Math.sqrt(lengths[k]) : 1)]);
        return dot;
      });
      groups.forEach((group, k) => this.marks(pen, k, group));

      [pen.strokeStyle, pen.lineWidth] = ["#000", 2 * unit];
      if (now.picked?.panel === panel && now.picked.tag == null) {
        pen.strokeRect(now.picked.x * scale, (now.side - 1 - now.picked.y) * scale, scale, scale);
      } else if (now.picked?.panel === panel) {
        const last = world.trail.at(-1);
        pen.beginPath();
        world.trail.forEach((dot) => pen.lineTo(dot.x * scale, dot.y * scale));
        pen.moveTo(last.x * scale + 9 * unit, last.y * scale);
        pen.arc(last.x * scale, last.y * scale, 9 * unit, 0, 7);
        pen.stroke();
      }
      const metres = Number(((now.side * now.cell_m) / 5).toPrecision(1));
      pen.fillStyle = "#fff";
      pen.fillRect(4 * unit, size - 28 * unit, (metres / now.cell_m) * scale + 12 * unit, 24 * unit);
      [pen.fillStyle, pen.font] = ["#000", `${12 * unit}px sans-serif`];
      pen.fillRect(10 * unit, size - 10 * unit, (metres / now.cell_m) * scale, 2 * unit);
      pen.fillText(`${metres} m`, 10 * unit, size - 14 * unit);
    },

    // An animal keeps its own spot within whichever cell it is in. North is up.
    place: (tag, x, y, side) => ({ tag, x: x + 0.1 + 0.8 * ((tag * 0.754878) % 1), y: side - y - 0.1 - 0.8 * ((tag * 0.56984) % 1) }),

    // Okabe and Ito's colours, each with a shape of its own. The first species is the most numerous, so it is dots.
    marks(pen, species, group) {
      const colours = ["#444444", "#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#F0E442"];
      const [corners, turn] = [[4, 0.79], [4, 0], [3, -1.57], [8, 0], [3, 1.57], [4, 0.79], [5, -1.57]][species % 7];
      const outline = Array.from({ length: corners }, (_, k) => turn + (2 * Math.PI * k) / corners).map((a) => [Math.cos(a), Math.sin(a)]);
      pen.fillStyle = colours[species % colours.length];
      for (const [x, y, radius] of group) {
        if (!species) {
          pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
          continue;
        }
        pen.beginPath();
        for (const [across, down] of outline) pen.lineTo(x + radius * across, y + radius * down);
        pen.fill();
      }
    },

    ramp() {
      return this.now.is_oxygen
        ? [[94, 60, 130], [150, 125, 190], [185, 195, 232], [205, 232, 247], [235, 249, 255]]
        : [[247, 252, 255], [205, 232, 240], [160, 210, 215], [120, 180, 190], [85, 145, 165]];
    },

    groundOf(bytes) {
      const [side, canvas, ramp] = [this.now.side, this.world.ground, this.ramp()];
      const colours = [[217, 207, 150], [234, 223, 180]];
      for (let level = 0; level < 254; level++) {
        const at = (level / 254) * (ramp.length - 1);
        const low = Math.floor(at);
        colours.push(ramp[low].map((value, k) => value + (at - low) * (ramp[low + 1][k] - value)));
      }
      const image = new ImageData(side, side);
      image.data.fill(255);
      bytes.forEach((byte, k) => image.data.set(colours[byte], 4 * ((side - 1 - (k % side)) * side + Math.floor(k / side))));
      if (canvas.width !== side) canvas.width = canvas.height = side;
      canvas.getContext("2d").putImageData(image, 0, 0);
      return canvas;
    },

    shore(plants, side) {
      const path = new Path2D();
      plants.forEach((here, k) => {
        const [x, top] = [Math.floor(k / side), side - 1 - (k % side)];
        if (x + 1 < side && plants[k + side] !== here) path.moveTo(x + 1, top), path.lineTo(x + 1, top + 1);
        if (top > 0 && plants[k + 1] !== here) path.moveTo(x, top), path.lineTo(x + 1, top);
      });
      return path;
    },

    paints(panel) {
      return !panel && this.now.side && this.now.brush !== "none";
    },

    beginStroke(panel, event) {
      if (!this.paints(panel)) return;
      event.target.setPointerCapture(event.pointerId);
      this.world.stroke = { cells: new Set(), from: null };
      this.dragBrush(event);
    },

    // The pointer reports only some points of its path, so the brush is pressed all along the line from the last.
    dragBrush(event) {
      const [world, { side, brush, brush_cells: size }] = [this.world, this.now];
      if (!world.stroke) return;
      const to = [event.offsetX, event.offsetY].map((at) => (at / event.target.clientWidth) * side - size / 2);
      const from = world.stroke.from ?? to;
      const steps = Math.ceil(2 * Math.hypot(to[0] - from[0], to[1] - from[1])) || 1;
      for (let step = 0; step <= steps; step++) {
        const [left, top] = to.map((end, k) => Math.round(from[k] + ((end - from[k]) * step) / steps));
        for (let x = Math.max(left, 0); x < Math.min(left + size, side); x++) {
          for (let down = Math.max(top, 0); down < Math.min(top + size, side); down++) {
            world.stroke.cells.add(x * side + side - 1 - down);
            world.wetPaint.set(x * side + side - 1 - down, brush);
          }
        }
      }
      world.stroke.from = to;
      world.pending ||= requestAnimationFrame(this.paint);
    },

    endStroke() {
      if (this.world.stroke) this.stroke([...this.world.stroke.cells]);
      [this.world.stroke, this.world.strokedAt] = [null, this.now.version];
    },

    clicked(panel, event) {
      const [side, width] = [this.now.side, event.target.clientWidth];
      if (!side || this.paints(panel)) return;
      const [x, y] = [event.offsetX, event.offsetY].map((at) => Math.min(Math.max(at / width, 0), 0.9999) * side);
      const pixels = (dot) => (Math.hypot(dot.x - x, dot.y - y) * width) / side;
      const nearest = this.world.dots[panel].filter((dot) => pixels(dot) < 8).sort((a, b) => pixels(a) - pixels(b))[0];
      this.world.trail = [];
      this.pick([panel, Math.floor(x), side - 1 - Math.floor(y), nearest?.tag ?? null]);
    },

    layOut(chart, marks) {
      const sizes = chart.series.flatMap((one) => one.y).map(Math.abs);
      const least = Math.max(chart.least, ...sizes) / (chart.signed ? 1 : 2);
      const power = 10 ** Math.floor(Math.log10(least));
      const step = power * [1, 1.5, 2, 3, 4, 5, 6, 8, 10].find((times) => times * power >= least);
      const foot = chart.signed ? -step : 0;
      const [up, along] = [(value) => 110 - (52 * (value - foot)) / step, (day) => 46 + (200 * day) / 365];
      const middle = (k) => 46 + (200 * (k + 0.5)) / chart.bars.length;
      const months = { Jan: 1, Apr: 91, Jul: 182, Oct: 274 };
      const path = (one, place) =>
        chart.bars
          ? one.y.map((value, k) => `M${middle(k) + 18 * place - 17},110V${up(value)}h16V110`).join("")
          : one.y.map((value, k) => `${k ? "L" : "M"}${along(one.x[k]).toFixed(1)},${up(value).toFixed(1)}`).join("");
      return {
        ...chart,
        marks: chart.bars ? [] : marks.map(along),
        ticks: [0, 1, 2].map((k) => ({ y: up(foot + k * step), text: (foot + k * step).toLocaleString("en", { maximumSignificantDigits: 3 }) })),
        names: chart.bars
          ? chart.bars.map((text, k) => ({ text, x: middle(k) }))
          : Object.entries(months).map(([text, day]) => ({ text: `1 ${text}`, x: along(day) })),
        series: chart.series.map((one, place) => ({ ...one, path: path(one, place) })),
      };
    },
  },
};
</script>
