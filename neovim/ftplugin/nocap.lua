require('toyls.buffer').ftplugin('// %s', 's1:/*,mb:*,ex:*/,://')
