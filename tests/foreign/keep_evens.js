const evens = [];
for (const n of [1, 2, 3, 4]) {
  if (n % 2 === 0) {
    evens.push(n);
  }
}
console.log(evens.length);
