"""The searches across a band, where one state serves all subcarriers. `schemes` lists them."""
