"""`panel serve`, with fewer channels behind the slowest views. The pages are the same."""

from panel.command import main

from pixelsim.practice import tradeoffs

CHANNELS = 12

if __name__ == "__main__":
    tradeoffs._MOST = CHANNELS
    main()
