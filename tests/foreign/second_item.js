const names = ["a", "b", "c"];
console.log(names[1]);
