const a = 7;
const b = 8;
console.log((a + b) / 2);
