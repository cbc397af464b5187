function hello(name) {
  return name || "stranger";
}
console.log(hello(""));
