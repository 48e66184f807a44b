#!/.guest/busybox sh
# shellcheck shell=dash disable=SC3060
# What the guest does between the kernel's boot and its first shell. Busybox's shell has ${name//from/to}.

# From settings.sh: the kernel's release, the folder of its modules on the host, the folder that the links in
# there lead to, and the display that was asked for.
release='' modules='' kernel_folder='' gpu=''
# shellcheck source=/dev/null
. /.guest/settings.sh
# shellcheck source=expose.sh
. /.guest/expose.sh

for name in chmod insmod ln mkdir mount readlink sleep; do eval "$name() { /.guest/busybox $name \"\$@\"; }"; done

# boot.ts reads these lines from the console.
say() { echo "igt-testplan: $*"; }
warn() { say "Warning: $*"; }
fail_for_lack_of() {
  say "Failed: $*"
  exec /.guest/busybox poweroff -f
}

mount_kernel_folders() {
  mkdir -p /proc /sys /tmp /root /.system /.host /run/igt-testplan /run/lock /run/systemd /run/udev
  { mount -t proc proc /proc && mount -t sysfs sysfs /sys && mount -t devtmpfs dev /dev; } ||
    fail_for_lack_of 'CONFIG_PROC_FS, CONFIG_SYSFS and CONFIG_DEVTMPFS'
  mkdir -p /dev/pts /dev/shm
  chmod 1777 /tmp /dev/shm
  mount -t devpts pts /dev/pts
  mount -t debugfs debugfs /sys/kernel/debug
  # libigt opens this folder. Linux 7 warns when it is first entered, which must not be in a test.
  test -e /sys/kernel/debug/tracing/trace_marker
  ln -s /proc/self/fd /dev/fd
  for stream in 0/stdin 1/stdout 2/stderr; do ln -s "/proc/self/fd/${stream%/*}" "/dev/${stream#*/}"; done
}

# Sets $parameters to what the kernel's command line says as MODULE.name=value, which insmod does not look for.
find_parameters() {
  local - piece word='' owner quotes
  set -f
  parameters=''
  for piece in $command_line; do
    word=${word:+$word }$piece
    quotes=${word//[!\"]/}
    [ $((${#quotes} % 2)) = 0 ] || continue
    owner=${word%%.*}
    case $word in *.*) [ "${owner//-/_}" != "$1" ] || parameters="$parameters ${word#*.}" ;; esac
    word=''
  done
}

# The files are named NUMBER-MODULE.ko, in the order to load them.
load_drivers() {
  read -r command_line </proc/cmdline
  for file in /.guest/modules/*.ko; do
    [ -e "$file" ] || break
    module=${file#*-} module=${module%.ko}
    find_parameters "$module"
    insmod "$file" "$parameters" || warn "The guest could not load $module${parameters:+ with$parameters}."
  done
  mount -t configfs configfs /sys/kernel/config 2>/dev/null
}

share() { mount -t 9p -o "trans=virtio,version=9p2000.L,msize=512000,access=any,$3" "$1" "$2"; }

# The host's / is shared twice. Its programs are cached for speed, and all else is read anew, since it is rebuilt.
mount_host_folders() {
  { share system /.system ro,cache=loose && share fresh /.host ro && share exchange /run/igt-testplan rw; } ||
    fail_for_lack_of 'CONFIG_VIRTIO_PCI, CONFIG_NET_9P, CONFIG_NET_9P_VIRTIO and CONFIG_9P_FS'
  # Where the host has no /lib/modules, the guest needs a /lib of its own to make that in.
  [ -d /.system/lib/modules ] || { mkdir -p /lib/modules && ln -s /.system/lib/* /lib/; }
  for path in /.system/*; do
    name=${path#/.system}
    case $name in /usr | /etc | /bin | /sbin | /lib* | /nix) ;; *) path=/.host$name ;; esac
    if [ -e "$name" ]; then
      continue
    elif [ -L "$path" ]; then
      ln -s "$(readlink "$path")" "$name"
    elif [ -d "$path" ]; then
      mkdir "$name" && mount -o bind "$path" "$name"
    fi
  done
  # Some distributions keep programs or removable disks in /run. ln passes over the names that the guest has.
  ln -s /.host/run/*/ /run/ 2>/dev/null
  for folder in /var/tmp /var/log /lib/modules; do mount -t tmpfs own "$folder"; done
  expose "$kernel_folder"
  if [ "$modules" ]; then ln -s "/.host$modules" "/lib/modules/$release"; else mkdir "/lib/modules/$release"; fi
}

# The ports get their names a moment after the driver has started.
link_ports() {
  for _ in 1 2 3 4 5 6 7 8 9 10; do
    for port in /sys/class/virtio-ports/*; do
      read -r name <"$port/name" && ln -sf "/dev/${port##*/}" "/dev/$name"
    done 2>/dev/null
    [ -e /dev/igt-shell ] && [ -e /dev/igt-gdb ] && return
    sleep 0.2
  done
  fail_for_lack_of CONFIG_VIRTIO_CONSOLE
}

# Tests hear of hotplugs and leases only through udevd. The host's rules are for the host's devices, and are hidden.
start_udevd() {
  for udevd in /usr/lib/systemd/systemd-udevd /lib/systemd/systemd-udevd /sbin/udevd; do
    [ -x $udevd ] || continue
    if [ ! -d /proc/sys/fs/inotify ]; then
      warn 'The kernel lacks CONFIG_INOTIFY_USER, so udevd cannot run, and tests that wait for a uevent will fail.'
      return
    fi
    for rules in /usr/lib/udev/rules.d /lib/udev/rules.d /etc/udev/rules.d; do
      for rule in "$rules"/*; do
        [ ! -e "$rule" ] || mount -t tmpfs hidden $rules
        break
      done
    done
    # In the kernel's log, a complaint of udevd's would be held against a test.
    SYSTEMD_LOG_TARGET=console $udevd --daemon --resolve-names=never ||
      warn 'udevd did not start, so tests that wait for a uevent will fail.'
    return
  done
}

mount_kernel_folders
say Loading drivers
load_drivers
say Mounting the folders of this machine
mount_host_folders
link_ports

echo igt-guest >/proc/sys/kernel/hostname
# When memory runs out, the kernel must spare our shell, which has to tell of it. libigt offers up each test.
echo -1000 >/proc/self/oom_score_adj
export HOME=/root PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
[ ! -d /run/current-system/sw/bin ] || PATH=$PATH:/run/current-system/sw/bin
start_udevd
export IGT_FORCE_DRIVER=virtio_gpu
if [ "$gpu" != virtio ] && { [ -e /sys/devices/platform/vkms ] || [ -e /sys/devices/faux/vkms ]; }; then
  IGT_FORCE_DRIVER=vkms
fi

# libigt's lines on each subtest's start and result have to reach the console. Until now that would only slow the boot.
read -r level _ </proc/sys/kernel/printk
[ "$level" -ge 7 ] || echo 7 >/proc/sys/kernel/printk
exec 3<>/dev/igt-shell
say Ready
# One shell for each connection. A write to the port waits until there is one.
while :; do
  echo >&3
  /bin/sh <&3 >&3 3>&-
done
