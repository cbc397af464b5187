const a = [1];
const b = [1];
if (a === b) {
  console.log("same");
} else {
  console.log("different");
}
