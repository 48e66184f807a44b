# shellcheck shell=sh
# Shows folders of the host where the guest has its own, a cached copy or a link: under /tmp, /usr or /run.
expose() {
  for folder; do
    [ -d "/.host$folder" ] || continue
    case $folder in
    / | /run | /var | /proc | /proc/* | /sys | /sys/* | /dev) continue ;;
    # These have to stay writable.
    /tmp | /var/tmp | /root | /dev/shm)
      /.guest/busybox ln -s "/.host$folder"/* "$folder/" 2>/dev/null
      continue
      ;;
    esac
    # Behind one of our links a program would find itself in /.host, under a path that the host does not have.
    above=$folder
    while [ "$above" ]; do
      if [ -L "$above" ] && [ ! -L "/.host$above" ]; then /.guest/busybox rm "$above" && bind_host "$above"; fi
      above=${above%/*}
    done
    # shellcheck disable=SC3013 # dash and bash both have -ef.
    [ "$folder" -ef "/.host$folder" ] || bind_host "$folder"
  done
}

bind_host() { /.guest/busybox mkdir -p "$1" && /.guest/busybox mount -o bind "/.host$1" "$1"; }
