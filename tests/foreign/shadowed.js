let x = 1;
if (x > 0) {
  let x = 2;
  console.log(x);
}
console.log(x);
