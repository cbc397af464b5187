console.log("one\ntwo");
