if [ -d "$root/python" ]; then export MARKSHEET_PYTHON=$root/python/bin/python3 PATH=$root/python/bin:$PATH; fi
