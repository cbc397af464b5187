require('toyls.buffer').ftplugin('# %s', ':#')
