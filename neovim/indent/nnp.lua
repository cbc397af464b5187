require('toyls.buffer').indent('*<Return>')
