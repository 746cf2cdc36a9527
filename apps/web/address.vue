<template>
  <span></span>
</template>

<script>
// Keeps the address bar up to date, without adding to the browser's history.
module.exports = {
  mounted() {
    this.show();
  },
  watch: {
    query() {
      this.show();
    },
  },
  methods: {
    show() {
      history.replaceState(history.state, "", this.path + (this.query ? `?${this.query}` : ""));
    },
  },
};
</script>
