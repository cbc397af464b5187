let n = 3;
while (n > 0) {
  console.log(n);
  n--;
}
console.log("go");
