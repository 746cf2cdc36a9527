<template>
  <header class="bar">
    <h1>fishsim</h1>
    <nav aria-label="Pages">
      <a v-for="(name, path) in pages" :href="addresses[path] || path" :aria-current="path === here ? 'page' : null"
        @click.exact.prevent="go(path)">{{ name }}</a>
    </nav>
  </header>
</template>

<script>
// Each item leads to its page as the user left it. Being on every page, the menu also looks after the connection.
module.exports = {
  data: () => ({ addresses: {} }),
  mounted() {
    document.documentElement.lang = "en";
    document.querySelector("meta[name=viewport]").content = "width=device-width, initial-scale=1"; // Solara's forbids zoom
    this.addresses = JSON.parse(sessionStorage.getItem("fishsim-addresses") ?? "{}");
    addEventListener("fishsim-address", this.remember);
    this.retryOften(solara.debug.kernel());
    this.unwatch = app.$watch("connectionStatus", (now) => now === "connected" && dispatchEvent(new Event("fishsim-reconnected")));
  },
  destroyed() {
    removeEventListener("fishsim-address", this.remember);
    this.unwatch();
  },
  methods: {
    go(path) {
      if (path !== location.pathname) solara.router.push(this.addresses[path] || path);
    },
    remember(event) {
      this.addresses = { ...this.addresses, ...event.detail };
      sessionStorage.setItem("fishsim-addresses", JSON.stringify(this.addresses));
    },
    // Left to itself, Solara's connection waits up to half a minute after a failed attempt, and gives up after seven.
    retryOften(kernel) {
      const connect = kernel._createSocket;
      Object.defineProperty(kernel, "_reconnectAttempt", { get: () => 1, set() {} });
      kernel._createSocket = (...options) => {
        connect(...options);
        [kernel._ws.onclose, kernel._ws.onerror] = [kernel._onWSClose, null];
      };
    },
  },
};
</script>
