const pet = {name: "Rex"};
console.log(pet.age);
