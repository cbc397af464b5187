let $total = 0;
for (let $i = 1; $i <= 4; $i++) {
    $total += $i;
}
console.log("Total: " + $total + 1);
