"""What `panel serve dashboard` runs for each visitor."""

import panel as pn

from .opening import open_page

open_page(pn.state.curdoc)
