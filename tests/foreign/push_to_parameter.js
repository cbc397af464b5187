function add(items, item) {
  items.push(item);
}
const bag = [];
add(bag, 1);
console.log(bag.length);
