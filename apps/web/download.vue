<template>
  <div class="download">
    <v-btn small :disabled="!ready" @click="ask()">{{ label }}</v-btn>
    <span class="help">{{ ready ? help : "It is ready once the run has finished." }}</span>
  </div>
</template>

<script>
module.exports = {
  methods: {
    jupyter_save(filename, buffers) {
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob(buffers, { type: "application/octet-stream" }));
      link.download = filename;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    },
  },
};
</script>
