import os
from contextlib import closing

import pytest

from wavebasin.model.base import parse
from wavebasin.model.basin import Basin
from wavebasin.model.errors import InputError
from wavebasin.pipeline.child import Child


def test_one_child_serves_many_calls_and_is_replaced_when_it_dies():
    with closing(Child()) as child:
        first = child.call(os.getpid)
        assert child.call(print, "not an answer", flush=True) is None
        with pytest.raises(InputError, match=r"^here: "):
            child.call(parse, Basin, {}, "here")
        with pytest.raises(RuntimeError, match="ZeroDivisionError"):
            child.call(divmod, 1, 0)
        assert child.call(os.getpid) == first != os.getpid()
        with pytest.raises(ChildProcessError, match="code 3"):
            child.call(os._exit, 3)
        assert child.call(os.getpid) != first
