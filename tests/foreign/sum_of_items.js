const prices = [3, 4, 5];
let total = 0;
for (const price of prices) {
  total += price; // running total
}
console.log("Total: " + total);
