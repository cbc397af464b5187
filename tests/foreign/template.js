const name = "Ada";
let age = 36;
console.log(`${name} is ${age}`);
