for (const i in ["a", "b"]) {
  console.log(i);
}
