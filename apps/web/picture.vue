<template>
  <img :src="src" :alt="alt" @click="pick([$event.offsetX / $event.target.width, $event.offsetY / $event.target.height])" />
</template>
