const pet = {name: "Rex", age: 3};
pet.age += 1;
console.log(pet.name + " is " + pet.age);
