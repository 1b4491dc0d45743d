/** The worker's way back to the page. The DOM typings describe a window's `postMessage`, whose arguments differ. */
export function poster<Message>(): (message: Message) => void {
  return (message) => (self as unknown as Worker).postMessage(message);
}

const turnstile = new MessageChannel();
const waiting: (() => void)[] = [];
turnstile.port1.onmessage = () => waiting.shift()?.();

/** Lets waiting messages in, without a timer's 4 ms. */
export function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    waiting.push(resolve);
    turnstile.port2.postMessage(null);
  });
}
