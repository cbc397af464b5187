function describe(n) {
  if (n) {
    return "some";
  }
  return "none";
}
console.log(describe(0));
