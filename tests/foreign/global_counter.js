let calls = 0;
function tick() {
  calls = calls + 1;
}
tick();
tick();
console.log(calls);
