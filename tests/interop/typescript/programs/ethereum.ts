// Calls a node of Ethereum, which takes params by position only.
import { createClient } from "./client.js";

export async function look(url: string) {
  const node = createClient({ url });
  const [account = ""] = await node.eth_accounts();
  const genesis = node.eth_getBlockByNumber({ Block: "earliest", "Hydrated transactions": false });
  return {
    chain: await node.eth_chainId(),
    balance: await node.eth_getBalance({ Address: account, Block: node.eth_blockNumber() }),
    genesis: (await genesis)?.number,
  };
}
