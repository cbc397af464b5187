let state = "off";
function start() {
  state = "on";
  console.log(state);
}
start();
console.log(state);
