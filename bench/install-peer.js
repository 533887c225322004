// mlforecast needs an older pandas than the service tests have, so it gets an environment of its own.
import { cached, pipInstall } from '../scripts/install.js';

const requirements = 'bench/peer.requirements.txt';
cached('peer', [requirements], (folder) => pipInstall(requirements, folder));
