const name = "Rex";
const pet = {name: name};
console.log(pet.name);
