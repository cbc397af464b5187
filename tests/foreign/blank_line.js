console.log("a");
console.log();
console.log("b");
