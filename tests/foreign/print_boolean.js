const age = 20;
console.log(age >= 18);
