function main() {
  console.log("hi");
  return 0;
}
main();
