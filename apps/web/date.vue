<template>
  <form class="line" @submit.prevent="jump($refs.box.value)">
    <label>Date <input ref="box" class="date" type="text" placeholder="1 August" /></label>
    <v-btn small type="submit">Jump</v-btn>
  </form>
</template>
