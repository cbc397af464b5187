const score = 9;
console.log("Score:", score);
