// What the guest does between the kernel's boot and its first shell.
import { shellQuote, shellQuoteAll } from '../../../../../common/src/shellQuote';

/** The one folder that the guest can write to this machine through. It is private to the guest. */
export const EXCHANGE = '/run/igt-testplan';
/** Starts each line that the script prints on the console for us. */
export const CONSOLE_MARK = 'igt-testplan: ';
export const READY = 'Ready';
export const FAILED = 'Failed: ';

/** This machine's `/` is shared twice. Its programs are cached for speed, and all else is read anew, since it is rebuilt. */
export const SHARES = { system: '/.system', fresh: '/.host', exchange: EXCHANGE };
export const PORTS = { shell: '/dev/igt-shell', gdb: '/dev/igt-gdb' };

/** A shell function that shows folders of this machine where the guest has its own, or a cached copy: under /tmp or /usr. */
export const EXPOSE_FUNCTION = `expose() {
  for folder; do
    [ ! -d "${SHARES.fresh}$folder" ] || [ "$folder" -ef "${SHARES.fresh}$folder" ] ||
      { /.guest/busybox mkdir -p "$folder" && /.guest/busybox mount -o bind "${SHARES.fresh}$folder" "$folder"; }
  done
}`;

export interface InitSettings {
  release: string;
  /** The guest's /lib/modules/RELEASE on this machine. */
  modules?: string;
  /** The folders that its links lead to. */
  linkedFolders: string[];
  /** Undefined leaves it to the guest: vkms if that is there. */
  gpu?: 'vkms' | 'virtio';
}

export function initScript({ release, modules, linkedFolders, gpu }: InitSettings): string {
  const { system, fresh } = SHARES;
  const modulesHere = shellQuote(`/lib/modules/${release}`);
  return `#!/.guest/busybox sh
/.guest/busybox mkdir -p /proc /sys /tmp /root /var/tmp /var/log ${system} ${fresh} ${EXCHANGE}
for name in insmod ln mkdir mount readlink sleep chmod; do eval "$name() { /.guest/busybox $name \\"\\$@\\"; }"; done
say() { echo "${CONSOLE_MARK}$*"; }
fail() { say "${FAILED}$*"; exec /.guest/busybox poweroff -f; }
share() { mount -t 9p -o "trans=virtio,version=9p2000.L,msize=512000,access=any,$3" "$1" "$2"; }
${EXPOSE_FUNCTION}

mount -t proc proc /proc && mount -t sysfs sysfs /sys && mount -t devtmpfs dev /dev ||
  fail 'CONFIG_PROC_FS, CONFIG_SYSFS and CONFIG_DEVTMPFS'
mkdir -p /dev/pts /dev/shm
mount -t devpts pts /dev/pts
mount -t debugfs debugfs /sys/kernel/debug
ln -s /proc/self/fd /dev/fd
for stream in 0/stdin 1/stdout 2/stderr; do ln -s /proc/self/fd/\${stream%/*} /dev/\${stream#*/}; done
chmod 1777 /tmp /var/tmp /dev/shm

say Loading drivers
for module in /.guest/modules/*.ko; do [ ! -e $module ] || insmod $module; done
mount -t configfs configfs /sys/kernel/config 2>/dev/null

say Mounting the folders of this machine
share system ${system} ro,cache=loose && share fresh ${fresh} ro && share exchange ${EXCHANGE} rw ||
  fail 'CONFIG_VIRTIO_PCI, CONFIG_NET_9P, CONFIG_NET_9P_VIRTIO and CONFIG_9P_FS'
# Where this machine has no /lib/modules, the guest needs a /lib of its own to make that in.
[ -d ${system}/lib/modules ] || { mkdir -p /lib/modules; ln -s ${system}/lib/* /lib/; }
for path in ${system}/*; do
  name=\${path#${system}}
  case $name in /usr | /etc | /bin | /sbin | /lib* | /nix) ;; *) path=${fresh}$name ;; esac
  if [ -e "$name" ]; then continue
  elif [ -L "$path" ]; then ln -s "$(readlink "$path")" "$name"
  elif [ -d "$path" ]; then mkdir "$name"; mount -o bind "$path" "$name"
  fi
done
mount -t tmpfs modules /lib/modules
expose ${shellQuoteAll(linkedFolders)}
${modules ? `ln -s ${shellQuote(fresh + modules)} ${modulesHere}` : `mkdir ${modulesHere}`}

# The ports get their names a moment after the driver has started.
for attempt in 1 2 3 4 5 6 7 8 9 10; do
  for port in /sys/class/virtio-ports/*; do
    read -r name <$port/name && ln -sf /dev/\${port##*/} /dev/$name
  done 2>/dev/null
  [ -e ${PORTS.shell} ] && [ -e ${PORTS.gdb} ] && break
  sleep 0.2
done
[ -e ${PORTS.shell} ] || fail CONFIG_VIRTIO_CONSOLE

export HOME=/root PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin IGT_FORCE_DRIVER=virtio_gpu
${gpu === 'virtio' ? '' : '[ ! -e /sys/devices/platform/vkms ] && [ ! -e /sys/devices/faux/vkms ] || IGT_FORCE_DRIVER=vkms'}
# libigt's lines on each subtest's start and result have to reach the console. Until now that would only slow the boot.
read -r level others </proc/sys/kernel/printk
[ $level -ge 7 ] || echo 7 >/proc/sys/kernel/printk
exec 3<>${PORTS.shell}
say ${READY}
# One shell for each connection. A write to the port waits until there is one.
while :; do echo >&3; /bin/sh <&3 >&3 3>&-; done
`;
}
