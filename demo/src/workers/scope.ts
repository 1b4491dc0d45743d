/** The worker's way back to the page. The DOM typings describe a window's `postMessage`, whose arguments differ. */
export function poster<Message>(): (message: Message) => void {
  return (message) => (self as unknown as Worker).postMessage(message);
}
