<template>
  <label class="help">{{ label }} <input type="file" @change="chosen" /></label>
</template>

<script>
module.exports = {
  methods: {
    async chosen(event) {
      const [file] = event.target.files;
      if (file) this.read([file.name, Array.from(new Uint8Array(await file.slice(0, this.most).arrayBuffer()))]);
      event.target.value = "";
    },
  },
};
</script>
