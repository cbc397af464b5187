let i = 1;
let j = i++;
console.log(j);
