const n = -7;
console.log(n % 3);
