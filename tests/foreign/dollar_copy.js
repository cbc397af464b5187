const $bag = [];
add($bag);
console.log($bag.length);
function add($items) {
    $items.push(1);
}
