require('toyls.buffer').indent('0{,0},0],0),0=else')
