const $names = ["a", "b"];
let $n = 1;
console.log($names[$n]);
