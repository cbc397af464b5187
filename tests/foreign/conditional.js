const age = 12;
const kind = age >= 18 ? "adult" : "child";
console.log(kind);
