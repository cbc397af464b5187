console.log(5000000 / 2);
