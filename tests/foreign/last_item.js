function last(items) {
  return items[items.length - 1];
}
console.log(last([1, 2, 3]));
