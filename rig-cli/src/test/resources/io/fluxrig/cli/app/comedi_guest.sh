#!/bin/sh
# What ComediGuestIT does in its guest. It judges nothing: it leaves what it saw in the shared folder.
shared=/dev/shm/shared
# shellcheck disable=SC1091 # the test writes it, with JAVA_HOME and FLUXRIG_HOME
. $shared/environment
work=/dev/shm/work
mkdir $work
cd $work || exit 1
cp $shared/*.toml $shared/read_dacs $shared/classes.jsa .
export PATH=/usr/bin:/bin LANG=C.UTF-8 HOME=$work FLUXRIG_SOCKETS=$work/sockets
export RIG_JAVA_OPTS="-XX:TieredStopAtLevel=1 -XX:-AlwaysPreTouch -XX:SharedArchiveFile=classes.jsa -Xlog:disable
  -Djava.io.tmpdir=$work -Djna.tmpdir=$work -Duser.home=$work"
rig=$FLUXRIG_HOME/bin/rig

note() {
  echo "$1=$2" >>$shared/seen.properties
  echo "$(cut -d ' ' -f 1 /proc/uptime) s: $1=$2"
}

# await CODES SECONDS: waits for the DACs to hold these codes, or for the rig to end.
await() {
  tries=$(($2 / 2))
  while [ "$(./read_dacs)" != "$1" ] && [ $tries -gt 0 ] && kill -0 "$pid" 2>/dev/null; do
    tries=$((tries - 1))
    sleep 2
  done
}

# begin NAME: starts a run of stream.toml, and waits until its DACs show a running motor.
begin() {
  "$rig" run stream.toml --start --json --out "$1" >"$shared/$1.json" 2>"$shared/$1.err" &
  pid=$!
  await "$RUNNING" 600
  note "$1.before" "$(./read_dacs)"
}

begin term
"$rig" devices --json >$shared/devices.json
kill -TERM $pid
wait $pid
note term.status $?
note term.after "$(./read_dacs)"

begin kill
kill -STOP $pid
await "$SAFE" 60
note freeze.after "$(./read_dacs)"
kill -CONT $pid
sleep 5
note freeze.resumed "$(./read_dacs)"
# Over the socket, which spares two more JVMs.
for command in reset start; do
  echo "{\"command\": \"$command\"}" | socat -t 30 - UNIX-CONNECT:"$(echo "$FLUXRIG_SOCKETS"/*.sock)",shut-none | cut -c 1-100
done
await "$RUNNING" 60
note kill.restarted "$(./read_dacs)"
kill -KILL $pid
wait $pid
sleep 3
note kill.after "$(./read_dacs)"

"$rig" run loopback.toml --start --json --out trip >$shared/trip.json 2>$shared/trip.err
note trip.status $?
note trip.after "$(./read_dacs)"

tar --create --sparse --file $shared/runs.tar term kill trip
