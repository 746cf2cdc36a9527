<template>
  <span></span>
</template>

<script>
// Keeps the address bar up to date, without adding to the browser's history, and tells the menu where the page is.
module.exports = {
  mounted() {
    this.show();
    addEventListener("popstate", this.popped);
  },
  destroyed() {
    removeEventListener("popstate", this.popped);
  },
  watch: {
    query() {
      this.show();
    },
  },
  methods: {
    show() {
      if (this.query === null || location.pathname !== this.path) return; // the user may have gone on to another page
      const address = this.path + (this.query ? `?${this.query}` : "");
      history.replaceState(history.state, "", address);
      dispatchEvent(new CustomEvent("fishsim-address", { detail: { [this.path]: address } }));
    },
    popped() {
      if (location.pathname === this.path) this.moved(location.search.slice(1));
    },
  },
};
</script>
