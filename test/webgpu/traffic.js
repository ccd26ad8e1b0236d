// Counts what a solve asks of a device. It imports nothing, so that it serves any build.

const COPY_DST = 0x8;
const MAP_READ = 0x1;
const MOST_DISPATCHES = 2 ** 16;
const WORKGROUP = 64;

/** Makes a software adapter pass for hardware, so that the kernels take the shapes that a GPU gets. */
export function disguise(device) {
  const value = { vendor: 'stand-in', architecture: 'gpu', device: '', description: '', isFallbackAdapter: false };
  return Object.defineProperty(device, 'adapterInfo', { value });
}

/** Replaces each new buffer's mapAsync by `map`, which gets the promise of the real one and the number of bytes. */
export function onMap(device, map) {
  const createBuffer = device.createBuffer.bind(device);
  device.createBuffer = (descriptor) => {
    const buffer = createBuffer(descriptor);
    const mapAsync = buffer.mapAsync.bind(buffer);
    buffer.mapAsync = (mode, offset = 0, bytes = descriptor.size) => map(mapAsync(mode, offset, bytes), bytes);
    return buffer;
  };
}

/**
 * Counts bytes each way, and waits. Answers are held until the device owes no more and the host has been quiet for a
 * moment, and then all given at once. That is one wait.
 */
export function countTraffic(device) {
  const count = { waits: 0, uploaded: 0, readBack: 0 };
  const held = [];
  let [owed, quiet] = [0, undefined];
  const release = () => {
    count.waits++;
    for (const answer of held.splice(0)) answer();
  };
  onMap(device, (mapped, bytes) => {
    count.readBack += bytes;
    owed++;
    clearTimeout(quiet);
    return mapped.finally(
      () =>
        new Promise((answer) => {
          held.push(answer);
          if (--owed === 0) quiet = setTimeout(release, 3);
        }),
    );
  });
  const { queue } = device;
  Object.defineProperty(device, 'queue', { value: queue });
  const writeBuffer = queue.writeBuffer.bind(queue);
  queue.writeBuffer = (buffer, at, data, offset, length) => {
    count.uploaded += length * (data.BYTES_PER_ELEMENT ?? 1);
    writeBuffer(buffer, at, data, offset, length);
  };
  return count;
}

/** Logs the size of each dispatch of the round kernel, as the device has set it. The result reads the invocations. */
export function logRounds(device) {
  const log = device.createBuffer({ size: 4 * MOST_DISPATCHES, usage: COPY_DST | MAP_READ });
  const direct = [];
  let logged = 0;
  const createCommandEncoder = device.createCommandEncoder.bind(device);
  device.createCommandEncoder = () => {
    const encoder = createCommandEncoder();
    const begin = encoder.beginComputePass.bind(encoder);
    encoder.beginComputePass = () => {
      let [pass, isRound] = [begin(), false];
      return {
        setPipeline(pipeline) {
          isRound = pipeline.label.startsWith('ascend');
          pass.setPipeline(pipeline);
        },
        setBindGroup: (...args) => pass.setBindGroup(...args),
        dispatchWorkgroups(workgroups) {
          if (isRound) direct.push(workgroups);
          pass.dispatchWorkgroups(workgroups);
        },
        dispatchWorkgroupsIndirect(buffer, offset) {
          pass.dispatchWorkgroupsIndirect(buffer, offset);
          pass.end();
          encoder.copyBufferToBuffer(buffer, offset, log, 4 * logged++, 4);
          pass = begin();
        },
        end: () => pass.end(),
      };
    };
    return encoder;
  };
  return async () => {
    await log.mapAsync(MAP_READ);
    const indirect = new Uint32Array(log.getMappedRange()).slice(0, logged);
    return [...direct, ...indirect].map((workgroups) => WORKGROUP * workgroups);
  };
}
