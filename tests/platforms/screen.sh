# An X server of the test's own, and what a window must show on it.

# wait_for WHAT COMMAND...: tries for two minutes, which only turns a hang into a failure.
wait_for() {
    local what=$1 end=$((SECONDS + 120))
    shift
    until "$@"; do
        [ $SECONDS -lt $end ] || fail "never came: $what"
        sleep 0.5
    done
}

start_screen() {
    [ ! -e display ] || return 0
    Xvfb -displayfd 3 -screen 0 1366x768x24 -nocursor -nolisten tcp -noreset -fbdir . 3>display 2>/dev/null &
    wait_for Xvfb test -s display
    DISPLAY=:$(cat display)
    export DISPLAY
    unset WAYLAND_DISPLAY
}

# Presses 1, for 100%, and looks for the picture on the screen, which is kept as $1.ppm.
shows_picture() {
    # Weston gives a new window the keys by itself, and a click could hit its launcher.
    xdotool mousemove 400 150
    [ "$1" = wayland ] || xdotool click 1
    xdotool key 1
    sleep 1
    python3 "$project/tests/platforms/pictures.py" find expected.ppm Xvfb_screen0 "$cache/$1.ppm"
}

# expect_window PID NAME: that window comes to show convert's bytes of a.hdr, and Q ends it well.
expect_window() {
    "$linux" convert a.hdr -o expected.ppm --backend gpu
    wait_for "the picture in the window; see $cache/$2.ppm" shows_picture "$2"
    xdotool key q
    wait "$1" || fail "the window ended with status $?"
}
