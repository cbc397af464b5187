function say(word) {
  console.log(word);
  return 1;
}
function add(a, b) {
  return a + b;
}
console.log(add(say("a"), say("b")));
