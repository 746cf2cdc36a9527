<template>
  <div :class="[kind, { unsent: draft !== text || edits !== heard }]">
    <label :for="id" class="name">
      <input v-if="kind === 'switch'" :id="id" type="checkbox" :checked="draft === 'on'" :aria-describedby="`${id}-help`"
        @change="edit($event.target.checked ? 'on' : 'off')" />
      {{ name }}<span v-if="kind === 'dial'" aria-hidden="true">: {{ amount() }}</span>
    </label>
    <input v-if="kind === 'dial'" :id="id" type="range" :min="options.low" :max="options.high" :step="options.step" :value="draft"
      :aria-valuetext="amount()" :aria-describedby="`${id}-help`" @input="hold($event.target.value)" @change="edit($event.target.value)"
      @blur="settle" />
    <select v-if="kind === 'choice'" :id="id" :aria-describedby="`${id}-help`" @change="edit($event.target.value)">
      <option v-for="option in options" :key="option" :value="option" :selected="option === draft">{{ option }}</option>
    </select>
    <textarea v-if="kind === 'box'" :id="id" rows="7" spellcheck="false" autocapitalize="off" v-model="draft"
      :aria-describedby="`${id}-help`" @input="edit($event.target.value, 300)" @focus="isHeld = true" @blur="settle"></textarea>
    <span :id="`${id}-help`" class="help">{{ help }}</span>
  </div>
</template>

<script>
// A slider, menu, switch or box of text. It shows `draft`, which is the user's own until she lets go and the server has
// `heard` all her `edits`. Only then does it follow the server's `text`, so no late answer can undo what she typed.
module.exports = {
  data: () => ({ draft: "", edits: 0, isHeld: false, id: `control-${Math.random().toString(36).slice(2)}` }),
  created() {
    [this.draft, this.edits] = [this.text, this.heard];
    addEventListener("fishsim-reconnected", this.send);
  },
  destroyed() {
    removeEventListener("fishsim-reconnected", this.send);
  },
  watch: {
    text() {
      this.follow();
    },
    heard() {
      this.follow();
    },
  },
  methods: {
    hold(draft) {
      [this.draft, this.isHeld] = [draft, true];
    },
    edit(draft, waitMs = 0) {
      [this.draft, this.edits, this.isHeld] = [draft, this.edits + 1, this.kind === "box" && this.isHeld];
      clearTimeout(this.timer);
      this.timer = setTimeout(this.send, waitMs);
    },
    send() {
      if (this.edits !== this.heard) this.edited([this.draft, this.edits]);
    },
    settle() {
      this.isHeld = false;
      this.send();
      this.follow();
    },
    follow() {
      if (this.edits === this.heard && !this.isHeld) this.draft = this.text;
    },
    amount() {
      const [value, unit] = [Number(this.draft), this.options.unit];
      return unit.startsWith("%") ? `${Number((100 * value).toPrecision(3))}${unit}` : `${value.toLocaleString("en")} ${unit}`;
    },
  },
};
</script>
