function size(items) {
  return items.length;
}
console.log(size([1, 2]));
